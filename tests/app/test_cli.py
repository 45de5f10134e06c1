import socket
from importlib.metadata import version

import pytest

import rou_explorer
from rou_explorer import cli, processes
from rou_explorer.cli import main, parse


@pytest.mark.parametrize(
    ("option", "answer"), [("--version", version("rou-explorer")), ("--help", "--workshop")]
)
def test_it_describes_itself(capsys, option, answer):
    with pytest.raises(SystemExit, match="0"):
        main([option])
    assert answer in capsys.readouterr().out


def test_a_busy_port_is_named(capsys):
    with socket.create_server(("localhost", 0)) as busy, pytest.raises(SystemExit, match="1"):
        port = busy.getsockname()[1]
        main(["--port", str(port), "--no-browser"])
    assert f"port {port} is already in use" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "address", "count"),
    [
        ("", "localhost", 1),
        ("--workshop", "0.0.0.0", 0),
        ("--workshop --address 127.0.0.1 --num-procs 1", "127.0.0.1", 1),
        ("--address 0.0.0.0 --num-procs 0 --allow-websocket-origin a.example:80", "0.0.0.0", 0),
    ],
)
def test_a_workshop_changes_only_the_flags_that_were_not_given(flags, address, count):
    options = parse(flags.split())
    assert (options.address, options.num_procs) == (address, count)


def test_a_system_that_cannot_fork_holds_a_workshop_on_one_process(monkeypatch, capsys):
    monkeypatch.setattr(cli, "CAN_FORK", False)
    monkeypatch.setattr(processes, "CAN_FORK", False)
    assert parse(["--workshop"]).num_procs == 0
    assert processes.cores() == 1
    with pytest.raises(SystemExit, match="2"):
        parse(["--num-procs", "2"])
    assert "cannot fork" in capsys.readouterr().err


def test_explore_asks_for_a_target():
    with pytest.raises(ValueError, match="Target, not function"):
        rou_explorer.explore(lambda x: -x * x)
