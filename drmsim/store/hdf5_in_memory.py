"""An HDF5 file under construction, kept in memory.

HDF5 does not survive a failed write: on a full disk it floods stderr and crashes the process. So
it writes only to this object, and drmsim itself does all the writing to disk. Space that HDF5
allocates but never writes, such as that of the per-DRM columns, takes no memory.
"""

import io
import os
from typing import Any, BinaryIO


class FileImage(io.RawIOBase):
    def __init__(self) -> None:
        self._writes: list[tuple[int, bytes]] = []
        self._position = self._size = 0

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def truncate(self, size: int | None = None) -> int:
        self._size = self._position if size is None else size
        return self._size

    def write(self, data: Any) -> int:
        self._writes.append((self._position, content := bytes(data)))
        self._size = max(self._size, self.seek(len(content), os.SEEK_CUR))
        return len(content)

    def readinto(self, buffer: Any) -> int:
        target = memoryview(buffer).cast("B")
        start, end = self._position, self.seek(len(target), os.SEEK_CUR)
        target[:] = bytes(len(target))
        for offset, content in self._writes:
            low, high = max(start, offset), min(end, offset + len(content))
            if low < high:
                target[low - start : high - start] = content[low - offset : high - offset]
        return len(target)

    def copy_to(self, file: BinaryIO) -> None:
        """Leaves what the file holds in the unwritten spaces. The signature, at 0, goes last."""
        file.truncate(self._size)
        for offset, content in sorted(self._writes, key=lambda write: write[0] == 0):
            file.seek(offset)
            file.write(content)
        file.truncate(self._size)
