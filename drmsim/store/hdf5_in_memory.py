"""Build an HDF5 file in memory, and then copy it to disk.

The HDF5 library does not survive a failed write: on a full disk it floods stderr and crashes the
process. It therefore writes only to a `FileImage`, and drmsim does all the writing to disk. Space
that HDF5 allocates but never writes, such as the per-DRM columns, takes no memory.
"""

import io
import os
from typing import Any, BinaryIO


class FileImage(io.RawIOBase):
    """A file-like object that keeps each write, with its offset, in memory."""

    def __init__(self) -> None:
        self._writes: list[tuple[int, bytes]] = []
        self._position = self._size = 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        starts = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}
        self._position = starts[whence] + offset
        return self._position

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        return self._size

    def write(self, data: Any) -> int:
        content = bytes(data)
        self._writes.append((self._position, content))
        self._position += len(content)
        self._size = max(self._size, self._position)
        return len(content)

    def readinto(self, buffer: Any) -> int:
        target = memoryview(buffer).cast("B")
        start, end = self._position, self._position + len(target)
        self._position = end
        target[:] = bytes(len(target))
        for offset, content in self._writes:
            low, high = max(start, offset), min(end, offset + len(content))
            if low < high:
                target[low - start : high - start] = content[low - offset : high - offset]
        return len(target)

    def copy_to(self, file: BinaryIO) -> None:
        """Copy the writes to `file`, leaving its content unchanged in the gaps between them.

        The HDF5 signature at offset 0 is written last, so a partial copy is not a valid HDF5 file.
        """
        file.truncate(self._size)
        for offset, content in sorted(self._writes, key=lambda write: write[0] == 0):
            file.seek(offset)
            file.write(content)
        file.truncate(self._size)
