"""Run by usb.sh inside the emulated machine, which is host and edge at once."""

import os
import pwd
import random
import select
import signal
import struct
from pathlib import Path

from striate.device import BoardSettings, Device, Samples
from striate_protocol.links import connect, listen
from tests.edge.speller import CHANNELS, model, spell
from tests.emulated.guest import check_in_turn, eventually, run, unit
from tests.protocol.links.benches import carry, join

GADGET = Path("/sys/kernel/config/usb_gadget/striate")
EDGE = "striate-edge"
KEY, MOTION = 1, 2  # from linux/input-event-codes.h, as are the codes below
SHIFT, H, ONE, BACKSPACE, LEFT_BUTTON = 42, 35, 2, 14, 0x110


def ready(address):
    device = eventually(lambda: Device.connect(address))
    device.configure(BoardSettings("simulated", CHANNELS))
    device.upload(model(), 60)
    return device


def answers(device, target):
    """A void trial is repeated, as a speller would; a wrong answer is not."""

    def attempt():
        device.wait_until_healthy()
        return (decision := spell(device, target)).outcome != "void" and decision

    return eventually(attempt).target == target


def the_edge_starts_at_boot_without_privileges():
    assert unit(EDGE, "ActiveState") == "active"
    process = Path("/proc", unit(EDGE, "MainPID"))
    assert process.stat().st_uid == pwd.getpwnam("striate").pw_uid
    assert "CapEff:\t0000000000000000" in (process / "status").read_text()
    eventually(lambda: Path("/dev/ttyACM0").exists())
    print(run("/usr/local/bin/striate-edge", "doctor"))


def it_spells_over_both_usb_links():
    for address in ("usb://striate-test", "serial:///dev/ttyACM0"):
        with ready(address) as device:
            device.stream()
            assert all(answers(device, target) for target in range(4))
            eventually(lambda: any(isinstance(event, Samples) for event in device.poll(1)))


def input_events(device_file, count):
    found = []
    while len(found) < count and select.select([device_file], [], [], 10)[0]:
        *_, kind, code, value = struct.unpack("llHHi", os.read(device_file, 24))
        if kind in (KEY, MOTION) and (kind, value) != (KEY, 2):  # 2 is the computer's own repeat
            found.append((kind, code, value))
    return found


def linux_takes_it_for_a_keyboard_and_a_mouse():
    def open_input(kind):
        found = eventually(lambda: list(Path("/dev/input/by-id").glob(f"*Striate*event-{kind}")))
        return os.open(found[0], os.O_RDONLY)

    keyboard, mouse = open_input("kbd"), open_input("mouse")
    with ready("usb://") as device:
        assert "hid" in device.capabilities
        device.type_text("Hh!", erase=1)
        events = input_events(keyboard, 12)
        assert [code for _, code, down in events if down] == [BACKSPACE, SHIFT, H, H, SHIFT, ONE]
        assert sum(not down for *_, down in events) == 6, events
        device.move_pointer(200, -10)
        assert input_events(mouse, 4) == 2 * [(MOTION, 0, 100), (MOTION, 1, -5)]
        device.move_pointer(0, 0, 1)
        assert input_events(mouse, 1) == [(KEY, LEFT_BUTTON, 1)]
    assert input_events(mouse, 1) == [(KEY, LEFT_BUTTON, 0)], "a host that is gone holds a button"
    os.close(keyboard)
    os.close(mouse)


def spelling_resumes_after_replugging_a_crash_and_a_hang():
    with ready("usb://") as device:
        hubs = Path("/sys/bus/usb/drivers/usb")  # taking the hub away pulls the cable out
        (hubs / "unbind").write_text("usb1")
        eventually(lambda: not device.health.link)
        (hubs / "bind").write_text("usb1")
        assert answers(device, 1)
        for restarts, harm in enumerate((signal.SIGKILL, signal.SIGSTOP), 1):
            os.kill(int(unit(EDGE, "MainPID")), harm)
            eventually(lambda: not device.health.link)
            assert answers(device, 1 + restarts)
            assert unit(EDGE, "NRestarts") == str(restarts)


def every_size_of_write_arrives_by_itself():
    run("systemctl", "stop", EDGE)
    with listen("usb://") as listener:
        run("/opt/striate/gadget.sh", "bind")
        eventually(lambda: connect("usb://")).close()
        host, edge = join(listener)
        for size in (1, 63, 64, 511, 512, 513, 1024, 16383, 16384, 16385, 32768, 1 << 20):
            for sender, receiver in (host, edge), (edge, host):
                sender.send(content := random.Random(size).randbytes(size))
                assert carry(sender, receiver, size) == content, size
        host.close()
        (GADGET / "UDC").write_text("\n")


def uninstalling_leaves_only_the_data():
    run("systemctl", "start", EDGE)
    print(run("/opt/striate/uninstall.sh"))
    assert not GADGET.exists()
    assert not Path("/opt/striate").exists()
    assert run("systemctl", "list-units", "--state=loaded", "--no-legend", "striate-*") == ""
    assert Path("/var/lib/striate/edge/model.safetensors").exists()


if __name__ == "__main__":
    check_in_turn(
        the_edge_starts_at_boot_without_privileges,
        it_spells_over_both_usb_links,
        linux_takes_it_for_a_keyboard_and_a_mouse,
        spelling_resumes_after_replugging_a_crash_and_a_hang,
        every_size_of_write_arrives_by_itself,
        uninstalling_leaves_only_the_data,
    )
