"""Telling what a payload file is, from its first bytes."""

from typing import NamedTuple

HEAD_BYTES = 1 << 16
_LONGEST_FRAME = 1728
_ETI_SYNCS = (b"\x07\x3a\xb6", b"\xf8\xc5\x49")
_ETI_OFFSETS = (1, 3, 7)  # raw, streamed and framed
_LAYER_II_KBPS = {
    3: (0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 0),
    2: (0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160, 0),
}
_SAMPLE_RATES_HZ = {3: (44100, 48000, 32000, 0), 2: (22050, 24000, 16000, 0)}
_CONTAINERS = {
    b"RIFF": "a WAV file",
    b"OggS": "an Ogg file",
    b"fLaC": "a FLAC file",
    b"ID3\x03": "audio behind an ID3 tag",
    b"ID3\x04": "audio behind an ID3 tag",
    b"\x1a\x45\xdf\xa3": "a Matroska file",
    b"\x00\x00\x01\xba": "an MPEG program stream",
}


class LayerII(NamedTuple):
    bitrate_kbps: int
    sample_rate_hz: int


def foreign_kind(head: bytes) -> str | None:
    """Return the name of the file's format, if it is one that no broadcast carries as it is."""
    if any(head[at : at + 3] in _ETI_SYNCS for at in _ETI_OFFSETS):
        return "an ETI file, which holds a whole DAB ensemble"
    if head[:2] == b"AF" and head[9:14] == b"T*ptr":
        return "an EDI file, which holds a whole DAB ensemble"
    if head[4:8] == b"ftyp":
        return "an MP4 file"
    if _frames_follow(head, b"\xf0\xf1\xf8\xf9", int.from_bytes(head[3:6]) >> 5 & 0x1FFF):
        return "AAC audio in ADTS frames, not DAB+ superframes"
    if any(_frames_follow(head, b"\xfa\xfb\xf2\xf3", size) for size in range(48, 1442)):
        return "MP3 audio, which is Layer III"
    return _CONTAINERS.get(head[:4])


def layer_ii(head: bytes) -> LayerII | None:
    if len(head) < 4 or head[0] != 0xFF or head[1] & 0xF6 != 0xF4:
        return None
    version = head[1] >> 3 & 3
    found = LayerII(
        _LAYER_II_KBPS[version][head[2] >> 4], _SAMPLE_RATES_HZ[version][head[2] >> 2 & 3]
    )
    if not all(found):
        return None
    size = 144_000 * found.bitrate_kbps // found.sample_rate_hz + (head[2] >> 1 & 1)
    return found if len(head) == size or _frames_follow(head, head[1:2], size) else None


def later_layer_ii(head: bytes) -> tuple[int, LayerII] | None:
    """Return the start and the kind of Layer II frames, if three of them follow other bytes."""
    for start in (at for at, byte in enumerate(head[:_LONGEST_FRAME]) if byte == 0xFF):
        if (found := layer_ii(head[start:])) and head.count(head[start : start + 3]) > 2:
            return start, found
    return None


def _frames_follow(head: bytes, seconds: bytes, size: int) -> bool:
    """Whether a frame begins with 0xFF and one of `seconds`, and a like one `size` bytes later."""
    begins = len(head) > size + 2 > 8 and head[0] == 0xFF and head[1] in seconds
    return begins and head[size : size + 2] == head[:2]
