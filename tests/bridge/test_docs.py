"""The examples in docs/serial-protocol.md and docs/hardware.md do what those pages say."""

import re
import shutil
import struct
import subprocess
from pathlib import Path

import pytest

from app.bridge.drivers.line_text import LineReader
from app.bridge.layouts import profiled_layout
from app.bridge.options import profile_from_options
from app.bridge.profile import Table, shipped_profiles
from app.wire import serial_messages as messages
from app.wire.serial_frames import Frame, FrameDecoder, encode_frame, unstuff
from app.wire.stream import Channel, Layout

DOCS = Path(__file__).parents[2] / "docs"
PROTOCOL = (DOCS / "serial-protocol.md").read_text(encoding="utf-8")
HARDWARE = (DOCS / "hardware.md").read_text(encoding="utf-8")

MUSCLES = [
    Channel(name=n, role=n.lower(), unit="mV", scale=0.001, rails=(-2.048, 2.047)) for n in ("VL", "VM")
]
DEMO = Layout(sample_rate_hz=1000, encoding="int16", channels=MUSCLES, device="Demo")
ANNOUNCE = messages.encode_announcement(messages.Announcement(0x11223344, DEMO))
SAMPLES = messages.encode_samples(messages.Samples(0x11223344, 1000, struct.pack("<4h", 100, -100, 0, 258)))

FIRMWARE_MAIN = """
#include <stdio.h>
void uart_put(uint8_t byte) { printf("%02x", byte); }
int main(void) {
    const int16_t rows[][2] = {{100, -100}, {0, 258}};
    announce(0x11223344);
    send_rows(0x11223344, 1000, rows, 2);
}
"""
ARDUINO_CORE = """
#include <cstdint>
#include <iostream>
enum { A0 = 300, A1 = 700 };
uint32_t now_us = -2500;  // about to wrap
uint32_t micros() { return now_us; }
int analogRead(int pin) { return pin; }
struct {
    void begin(long baud) { std::cout << baud << "\\n"; }
    template <class T> void print(T value) { std::cout << value; }
    template <class T> void println(T value) { std::cout << value << "\\r\\n"; }
} Serial;
void setup(), loop();
int main() { for (setup(); now_us != 7500; now_us += 10) loop(); }
"""


def code(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)


def output_of(source, compiler, file):
    if not shutil.which(compiler):
        pytest.skip(f"there is no {compiler}")
    file.write_text(source)
    subprocess.run(
        [compiler, "-Wall", "-Werror", file, "-o", program := file.with_suffix(".exe")], check=True
    )
    return subprocess.run([program], check=True, capture_output=True).stdout


def test_the_byte_examples_are_what_the_bridge_reads_and_writes():
    frames = [Frame(messages.IDENTIFY), ANNOUNCE, SAMPLES, messages.encode_cue("lift")]
    for example, frame in zip(code(PROTOCOL, "text"), frames, strict=True):
        plain, line = map(bytes.fromhex, example.removeprefix("frame").split("line"))
        assert (encode_frame(frame), unstuff(line[:-1])) == (line, plain)
        assert FrameDecoder().feed(line) == [frame]


def test_the_table_of_what_fits_on_the_line_is_right():
    table = re.findall(r"\| (\d+) \| ([\d,]+) \| (\d+)%", PROTOCOL)
    assert table
    for rows, bytes_per_s, percent in table:
        frame = encode_frame(messages.encode_samples(messages.Samples(1, 1, b"\1" * 18 * int(rows))))
        size = len(frame) * 1000 // int(rows)
        assert (f"{size:,}", round(size / 230.4)) == (bytes_per_s, int(percent))


def test_the_c_sender_sends_the_examples(tmp_path):
    sent = output_of(code(PROTOCOL, "c")[0] + FIRMWARE_MAIN, "cc", tmp_path / "firmware.c")
    assert FrameDecoder().feed(bytes.fromhex(sent.decode())) == [ANNOUNCE, SAMPLES]


def test_the_sketch_prints_a_line_a_millisecond_at_its_profiles_speed(tmp_path):
    printed = output_of(ARDUINO_CORE + code(HARDWARE, "cpp")[0], "c++", tmp_path / "sketch.cpp")
    assert int(printed.split()[0]) == profile_from_options("arduino").baud
    assert LineReader(3).feed(printed) == [[counter, 300, 700] for counter in range(10)]


def test_the_example_profile_gives_millivolts_and_flexion(tmp_path):
    (file := tmp_path / "room.toml").write_text(code(HARDWARE, "toml")[0])
    layout = profiled_layout(profile_from_options(str(file)), [Channel(name="x")] * 3, 1000, "float64", "")
    assert layout.values(struct.pack("<3d", 2.75, 2.5, 1.5)).tolist() == [[0.25, 0, 90]]


def test_every_profile_and_every_key_is_on_the_page():
    keys = [key for table in Table.__subclasses__() for key in table.model_fields]
    assert [name for name in (*keys, *shipped_profiles()) if not re.search(rf"[`.]{name}`", HARDWARE)] == []
