"""The recordings of Qt-DAB and its kin: an XML header, padding, and then the samples."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from campaigns.inputs.files.opening import open_input
from campaigns.inputs.files.text import decode
from campaigns.inputs.files.xml_files import parse_xml
from campaigns.inputs.recordings.recording import Recording, checked_rate_hz, mid_scale
from campaigns.inputs.tables.units import HERTZ
from propagation.cautions import Caution

MARKS = (b"<?xml", b"<SDR")
_END, _MAX_HEADER_BYTES = b"</SDR>", 1 << 16
_USUAL_STARTS = (2048, 5000)  # in older and newer programs, where the header states none
_CONTAINERS = {"uint8": "u1", "int8": "i1", "int16": "i2", "int32": "i4", "float32": "f4"}


def read(path: Path) -> Recording:
    with open_input(path) as file:
        head = file.read(_MAX_HEADER_BYTES)
    xml, end, rest = head.partition(_END)
    if not end:
        raise ValueError("this XML is not the header of a recording, which is <SDR>")
    root = parse_xml(decode(xml + end))
    rate, channels = _one(root, "Sample/Samplerate"), _one(root, "Sample/Channels")
    block, dtype = _one(root, "Datablocks/Datablock"), _dtype(channels)
    order = "".join(each.get("Value", "") for each in channels)
    if order not in ("", "IQ", "QI"):
        raise ValueError(f"its channels must be I and Q, got {order!r:.20}")
    padded = len(head) - len(rest.lstrip(b"\0\r\n "))
    starts = [start for start in _USUAL_STARTS if len(xml + end) <= start <= padded]
    if not (start := round(_number(block, "Offset", 0)) or max(starts, default=0)):
        raise ValueError("its header does not say where the samples begin")
    count = (path.stat().st_size - start) // (2 * dtype.itemsize)
    stated = round(_number(block, "Count", 0)) // (1 if block.get("Unit") == "Sample" else 2)
    if start < len(xml + end) or count <= 0:
        raise ValueError("it holds no samples where its header says; is it cut?")
    text = f"its header states {stated} samples, but all {count} that follow are used"
    hertz = {unit.lower(): factor for unit, factor in HERTZ.items()}
    rate_hz = _number(rate, "Value", 0) * hertz.get(rate.get("Unit", "Hz").lower(), 0)
    return Recording(
        layout="a recording with an XML header",
        files=(path,),
        opened=lambda: open_input(path),
        dtype=dtype,
        spans=((start, count),),
        sample_rate_hz=checked_rate_hz(rate_hz, "its Samplerate in Hz"),
        zero=mid_scale(dtype),
        q_first=order == "QI",
        warnings=() if stated == count else (Caution(text, code="stated-size-differs"),),
    )


def _one(root: Element, path: str) -> Element:
    if len(found := root.findall(path)) != 1:
        raise ValueError(f"its header must have one {path.partition('/')[2]}, and has {len(found)}")
    return found[0]


def _number(element: Element, key: str, usual: float) -> float:
    try:
        if 0 <= (value := float(element.get(key, usual))) < 1e18:
            return value
    except ValueError:
        pass
    raise ValueError(
        f"the {key} of its {element.tag} must be a number, got {element.get(key)!r:.40}"
    )


def _dtype(channels: Element) -> np.dtype:
    if (container := channels.get("Container", "")) not in _CONTAINERS:
        raise ValueError(f"its Container must be {', '.join(_CONTAINERS)}, got {container!r:.20}")
    return np.dtype((">" if channels.get("Ordering") == "MSB" else "<") + _CONTAINERS[container])
