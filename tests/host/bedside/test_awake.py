"""Sleep and the screen saver, with a desktop's D-Bus service imitated and a real X server."""

import subprocess
import threading

from jeepney import HeaderFields, MessageType, new_method_return
from jeepney.bus_messages import message_bus
from jeepney.io.blocking import open_dbus_connection

from striate.bedside.awake import staying_awake
from tests import command
from tests.xserver import x_server

SAVER = """
import ctypes, time
from striate.display import DisplaySettings, Frame, open_display
display = open_display(DisplaySettings(fullscreen=False, size_px=(240, 240), allow_unlocked=True))
from pyglet.libs.x11 import xlib
server = xlib.XOpenDisplay(None)
def saving():
    info = (ctypes.c_long * 8)()
    query = ctypes.CDLL("libXss.so.1").XScreenSaverQueryInfo
    query(server, ctypes.c_ulong(xlib.XDefaultRootWindow(server)), info)
    return info[1] & 0xFF == 1
xlib.XSetScreenSaver(server, 1, 0, 0, 0)
while not saving():
    time.sleep(0.1)
for _ in range(300):
    display.keys()
    display.show(Frame())
    if not saving():
        break
assert not saving()
"""


def test_the_desktop_is_asked_to_stay_awake_for_as_long_as_the_speller_runs(tmp_path, monkeypatch):
    def serve():
        while "UnInhibit" not in asked:
            if (call := bus.receive()).header.message_type is MessageType.method_call:
                asked.append(call.header.fields[HeaderFields.member])
                bus.send(new_method_return(call, *(("u", (7,)) if len(asked) == 1 else ())))

    command = ["dbus-daemon", "--session", "--print-address", f"--address=unix:dir={tmp_path}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as daemon:
        try:
            monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", daemon.stdout.readline().strip())
            asked, told, bus = [], [], open_dbus_connection("SESSION")
            bus.send_and_get_reply(message_bus.RequestName("org.freedesktop.ScreenSaver"))
            threading.Thread(target=serve, daemon=True).start()
            with staying_awake(told.append):
                assert asked == ["Inhibit"]
            assert (asked, told) == (["Inhibit", "UnInhibit"], [])
        finally:
            daemon.terminate()
    with staying_awake(told.append):
        assert "turn off sleep" in told[0]


def test_a_bare_x_servers_screen_saver_gives_way_to_the_window():
    with x_server("640x360"):
        command.output("-c", SAVER)
