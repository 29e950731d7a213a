"""Secrets that are kept outside the file."""

import pytest

from smppbridge.config import ConfigError

INLINE = 'password = "12345678"'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("end", ["", "\n", "\r\n\r\n"])
def test_a_password_file_as_editors_save_it(file, encoding, end):
    (file.directory / "app.password").write_bytes(f"12345678{end}".encode(encoding))

    assert file.load_with(INLINE, 'password_file = "app.password"').accounts == file.load().accounts


def test_a_password_in_the_environment(file, monkeypatch):
    monkeypatch.setenv("APP_PASSWORD", "12345678")

    assert file.load_with(INLINE, 'password_env = "APP_PASSWORD"').accounts == file.load().accounts


@pytest.mark.parametrize("path", ["secrets/app/pw", "./secrets/app/pw", "{}/secrets/app/pw"])
def test_a_credential_of_systemd_stands_for_its_file_however_that_is_named(file, monkeypatch, path):
    (credentials := file.directory / "credentials").mkdir()
    (credentials / "secrets_app_pw").write_text("12345678\n")
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(credentials))

    loaded = file.load_with(INLINE, f'password_file = "{path.format(file.directory)}"')

    assert loaded.accounts == file.load().accounts


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ('password_file = "./empty"', "password_file: .* is empty"),
        ('password_file = "./two-lines"', "password_file: .* more than one line"),
        ('password_hash_file = "./missing"', "password_hash_file: cannot read"),
        ('password_file = "hidden"', "password_file: there is no file of that name"),
        ('password_env = "hidden"', "password_env: the environment variable that it names is not set"),
        ('password_hash = "hidden"', "password_hash: is not a hash"),
        ('password = "hidden"\npassword_env = "HOME"', "password_env: give only one"),
    ],
)
def test_a_fault_is_named_once_and_no_secret_is_shown(file, line, fault):
    (file.directory / "empty").write_text("\n")
    (file.directory / "two-lines").write_text("app\nhidden\n")

    with pytest.raises(ConfigError, match=f"accounts.app.{fault}") as raised:
        file.load_with(INLINE, line)

    assert len(raised.value.faults) == 1
    assert "hidden" not in str(raised.value)
