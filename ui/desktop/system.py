"""What Qt needs of the machine. Without it Qt aborts, and blames the wrong thing.

Run as a script, this installs the missing libraries where it can. It imports nothing of ours."""

import ctypes
import os
import shutil
import socket
import subprocess
import sys
from pathlib import Path

# Each library with its Debian and Fedora packages.
_BASE = {
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libGL.so.1": ("libgl1", "mesa-libGL"),
    "libEGL.so.1": ("libegl1", "mesa-libEGL"),
    "libfontconfig.so.1": ("libfontconfig1 fonts-dejavu-core", "fontconfig dejavu-sans-fonts"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
}
_XCB = {
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}
_LINUX = sys.platform == "linux"


def qt_platform() -> str | None:
    """The platform that Qt will draw on, or None where there is no display."""
    if chosen := os.environ.get("QT_QPA_PLATFORM"):
        return chosen
    if not _LINUX:
        return "native"
    if _x_is_there(os.environ.get("DISPLAY", "")):
        return "xcb"
    return "wayland" if os.environ.get("WAYLAND_DISPLAY") else None


def _x_is_there(display: str) -> bool:
    """A local display must answer on its socket. A remote one is taken on trust."""
    host, colon, screen = display.partition(":")
    if host or not colon:
        return bool(colon)
    path = str(Path("/tmp/.X11-unix", f"X{screen.partition('.')[0]}"))
    for address in (path, f"\0{path}"):
        with socket.socket(socket.AF_UNIX) as connection:
            if connection.connect_ex(address) == 0:
                return True
    return False


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_command(platform: str) -> list[str]:
    """The command that installs what `platform` lacks; empty if it lacks nothing."""
    needed = (_BASE | _XCB if platform.startswith("xcb") else _BASE) if _LINUX else {}
    fedora = bool(shutil.which("dnf"))
    missing = [names[fedora] for library, names in needed.items() if not _loads(library)]
    tool = "dnf" if fedora else "apt-get"
    return [tool, "install", "-y", *" ".join(missing).split()] if missing else []


def missing_libraries(platform: str) -> str | None:
    command = install_command(platform)
    if not command:
        return None
    return f"Qt needs some system libraries. Install them with:\n\n    sudo {' '.join(command)}"


def obstacle() -> str | None:
    """Why the window cannot open, if it cannot."""
    platform = qt_platform()
    if platform is None:
        return (
            "There is no display to open the window on. The commands work without one:\n"
            "try `./run curves` or `./run --help`. An installed copy has `pizarra` for `./run`."
        )
    return missing_libraries(platform)


def _install(platform: str) -> int:
    command = install_command(platform)
    if command and shutil.which(command[0]):
        prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
        if not prefix or shutil.which("sudo"):
            print(f"pizarra: installing {' '.join(command[3:])}")
            refresh = [["apt-get", "update"]] if command[0] == "apt-get" else []
            quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
            for step in [*refresh, command]:
                subprocess.run([*prefix, *step], capture_output=True, check=False, env=quiet)
    problem = missing_libraries(platform)
    if problem and len(sys.argv) > 1:
        print(problem)
    return bool(problem)


if __name__ == "__main__":
    wanted = sys.argv[1] if len(sys.argv) > 1 else qt_platform()
    sys.exit(_install(wanted) if wanted else 0)
