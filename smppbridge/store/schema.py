"""Migrations: numbered SQL files, one folder for each database. The highest number is the format version."""

from importlib.resources import files

from smppbridge.store.database import StoreError


def pending_migrations(database: str, version: int) -> list[tuple[int, str]]:
    """What takes a store from `version` (0 if empty) to this release's, as (version, script)."""
    folder = files("smppbridge.store") / "migrations" / database
    scripts = sorted((int(file.name.removesuffix(".sql")), file.read_text()) for file in folder.iterdir())
    newest = scripts[-1][0]
    if version > newest:
        raise StoreError(
            f"the store has format {version}, and this release knows only up to {newest}; upgrade smppbridge"
        )
    return [(number, script) for number, script in scripts if number > version]
