import pytest

pytest.register_assert_rewrite(*(f"{__name__}.{name}" for name in ("auditor", "final_rules", "send_rules")))
