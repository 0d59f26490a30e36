"""GPX: waypoints with their extensions, and tracks and routes."""

from xml.etree.ElementTree import Element

from campaigns.inputs.places.features import Features, Vertex, number


def read(root: Element) -> Features:
    found = Features("GPX")
    for point in map(_point, root.findall("wpt")):
        found.add(dict(point.attributes)).points.append(point._replace(attributes={}))
    for line in [*root.findall("trk"), *root.findall("rte")]:
        name = (line.findtext("name") or "").strip()
        points = line.findall("trkseg/trkpt") or line.findall("rtept")
        found.add({"name": name} if name else {}).lines.append(list(map(_point, points)))
    return found


def _point(element: Element) -> Vertex:
    attributes = {
        "ground elevation (m)" if child.tag == "ele" else child.tag: text
        for child in element.iter()
        if (text := (child.text or "").strip())
    }
    x, y = (number(element.get(key) or "nan") for key in ("lon", "lat"))
    return Vertex(x, y, attributes)
