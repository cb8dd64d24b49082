import json

import pytest
from click.testing import CliRunner

from ui.cli.app import pizarra


@pytest.fixture
def command():
    """Runs a command as the shell would. Any traceback fails the test."""

    def run(*arguments, status=0):
        result = CliRunner().invoke(pizarra, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def as_json(command):
    return lambda *arguments, status=0: json.loads(
        command(*arguments, "--json", status=status).stdout
    )


@pytest.fixture
def file(tmp_path):
    def write(name, content):
        text = content if isinstance(content, str) else json.dumps(content)
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write
