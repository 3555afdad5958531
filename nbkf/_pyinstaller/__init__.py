"""Where PyInstaller finds nbkf's hook."""

from pathlib import Path


def hook_folders() -> list[str]:
    return [str(Path(__file__).parent)]
