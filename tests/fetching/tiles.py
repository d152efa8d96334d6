"""GeoTIFFs for the mirror: small ones whole, and tiles at full size, of which only what is read is made."""

import struct

import numpy as np
import rasterio

_SHORT, _LONG, _ASCII, _DOUBLE = 3, 4, 2, 12


def small_tiff(values, transform, crs, nodata=None):
    bands = values if values.ndim == 3 else values[None]
    with rasterio.MemoryFile() as file:
        count, height, width = bands.shape
        with file.open("GTiff", width, height, count, crs, transform, bands.dtype, nodata) as target:
            target.write(bands)
        return file.read()


class LazyTile:
    """An uncompressed, tiled GeoTIFF in degrees, to be sliced like bytes. `values` takes longitude and latitude."""

    def __init__(self, values, dtype, corner, pixel_deg, shape, block, epsg=4326, nodata=None, points=False):
        self._values, self._dtype, self._corner, self._pixel_deg = values, np.dtype(dtype), corner, pixel_deg
        self._block, self._across, self._made = block, -(-shape[1] // block), {}
        self._blocks, self._block_bytes = self._across * -(-shape[0] // block), block**2 * self._dtype.itemsize
        west, north = corner[0] + points * pixel_deg[0] / 2, corner[1] - points * pixel_deg[1] / 2
        tags = {
            256: (_LONG, [shape[1]]),
            257: (_LONG, [shape[0]]),
            258: (_SHORT, [8 * self._dtype.itemsize]),
            259: (_SHORT, [1]),
            262: (_SHORT, [1]),
            277: (_SHORT, [1]),
            322: (_SHORT, [block]),
            323: (_SHORT, [block]),
            324: (_LONG, [0] * self._blocks),
            325: (_LONG, [self._block_bytes] * self._blocks),
            339: (_SHORT, [3 if self._dtype.kind == "f" else 1]),
            33550: (_DOUBLE, [*pixel_deg, 0]),
            33922: (_DOUBLE, [0, 0, 0, west, north, 0]),
            34735: (_SHORT, [1, 1, 0, 3, 1024, 0, 1, 2, 1025, 0, 1, 1 + points, 2048, 0, 1, epsg]),
        } | ({} if nodata is None else {42113: (_ASCII, f"{nodata}\0".encode())})
        start = len(_header(tags))
        tags[324] = (_LONG, [start + index * self._block_bytes for index in range(self._blocks)])
        self._header = _header(tags)

    def __len__(self):
        return len(self._header) + self._blocks * self._block_bytes

    def __getitem__(self, part):
        start, stop, _ = part.indices(len(self))
        first = max(start - len(self._header), 0) // self._block_bytes
        beyond = -(-(stop - len(self._header)) // self._block_bytes)
        data = b"".join(map(self._made_block, range(first, beyond)))
        skipped = max(start - len(self._header), 0) - first * self._block_bytes
        return (self._header[start:stop] + data[skipped:])[: stop - start]

    def _made_block(self, index):
        if index not in self._made:
            row, column = (self._block * place + np.arange(self._block) + 0.5 for place in divmod(index, self._across))
            longitude = self._corner[0] + column[None, :] * self._pixel_deg[0]
            latitude = self._corner[1] - row[:, None] * self._pixel_deg[1]
            values = np.broadcast_to(self._values(longitude, latitude), (self._block, self._block))
            self._made[index] = values.astype(self._dtype).tobytes()
        return self._made[index]


def _header(tags):
    entries, extras, start = b"", b"", 8 + 2 + 12 * len(tags) + 4
    for tag, (kind, values) in sorted(tags.items()):
        packed = struct.pack(f"<{len(values)}{ {_SHORT: 'H', _LONG: 'I', _ASCII: 'B', _DOUBLE: 'd'}[kind] }", *values)
        inline = len(packed) <= 4
        entries += struct.pack(
            "<HHI4s", tag, kind, len(values), packed if inline else struct.pack("<I", start + len(extras))
        )
        extras += b"" if inline else packed + b"\0" * (len(packed) % 2)
    return b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + extras
