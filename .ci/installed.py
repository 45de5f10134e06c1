"""Try an installed copy. Standard input lists the files that it should have."""

import subprocess
import sys
import sysconfig
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

import rucore

assert not {"panel", "bokeh", "holoviews"} & sys.modules.keys(), "rucore loaded the dashboard"
packages = Path(sysconfig.get_path("purelib"))
assert Path(rucore.__file__).is_relative_to(packages)
assert not (packages / "app").exists()
missing = [
    name for name in sys.stdin.read().split() if not (packages / name.removeprefix("app/")).exists()
]
assert not missing, f"not installed: {missing}"

command = str(Path(sys.executable).with_name("rou-explorer"))
assert "--port" in subprocess.check_output([command, "--help"], text=True)
version = subprocess.check_output([command, "--version"], text=True).strip()

with subprocess.Popen(
    [command, "--port", "0", "--no-browser"], stdout=subprocess.PIPE, text=True
) as server:
    try:
        assert server.stdout is not None
        address = server.stdout.readline().split()[-1]
        page = build_opener(ProxyHandler({})).open(f"{address}?target=venice", timeout=60).read()
        assert b"RoU Explorer" in page
        port = address.rstrip("/").rpartition(":")[2]
        second = subprocess.run(
            [command, "--port", port], capture_output=True, text=True, timeout=120
        )
        assert second.returncode and "already in use" in second.stderr, second.stderr
    finally:
        server.kill()

from rou_explorer import Explorer, lessons  # noqa: E402

assert Explorer("normal").export("normal.html").stat().st_size > 10**6
Path("mine.toml").write_text(lessons.template(), "utf-8")
subprocess.run([command, "--export-lessons", "site", "mine.toml"], check=True)
assert "My lesson" in Path("site/index.html").read_text("utf-8")
print(f"{version} is installed whole, serves its page and exports")
