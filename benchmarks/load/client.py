"""A minimal HTTP client. A full one would take much of the processor from the server that it measures."""

import asyncio
from urllib.parse import urlencode

_CSRF = "c" * 43


class Client:
    """One browser, with one connection that it keeps."""

    def __init__(self, port: int, session: str = "") -> None:
        self.port, self.cookies = port, f"hepwise_session={session}; hepwise_csrf={_CSRF}"
        self.streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None
        self.location = ""

    async def send(self, path: str, form: dict[str, str] | None = None) -> tuple[int, bytes]:
        """The status and the body. Like a browser, it tries once more if a kept connection has gone. Else 0."""
        for _ in range(2 if self.streams else 1):
            try:
                return await self._exchange(path, form)
            except (OSError, asyncio.IncompleteReadError):
                self.streams = None
        return 0, b""

    async def _exchange(self, path: str, form: dict[str, str] | None) -> tuple[int, bytes]:
        reader, writer = self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
        body = "" if form is None else urlencode(form | {"csrf": _CSRF})
        writer.write(
            f"{'GET' if form is None else 'POST'} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nCookie: {self.cookies}\r\n"
            f"Content-Type: application/x-www-form-urlencoded\r\nContent-Length: {len(body)}\r\n\r\n{body}".encode()
        )
        first, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
        headers = dict(line.split(": ", 1) for line in lines)
        self.location = headers.get("location", "")
        return int(first.split()[1]), await reader.readexactly(int(headers["content-length"]))
