"""Everything that can be reached from a page by links, pictures, lazy parts and forms that only read."""

import re
from urllib.parse import urldefrag, urlencode, urljoin, urlsplit


def _addresses(page):
    tree = page.tree
    yield from tree.xpath("//a/@href | //img/@src | //*[not(self::form or @hx-include)]/@hx-get")
    for form in tree.xpath("//form[not(@method='post')]"):
        for button in form.xpath(".//button"):
            own = [(button.get("name"), button.get("value"))] if button.get("name") else []
            yield f"{form.get('action', '')}?{urlencode([*form.form_values(), *own])}"


def crawl(client, start="/", *, skip="$^"):
    """By address, each page whose address does not match `skip`."""
    pages, waiting = {}, [start]
    while waiting:
        address = waiting.pop()
        if address in pages or re.search(skip, address):
            continue
        pages[address] = page = client.get(address)
        headers = page.response.headers
        if headers["content-type"].startswith("text/html") and "content-disposition" not in headers:
            for found in _addresses(page):
                parts = urlsplit(urldefrag(urljoin(str(page.response.url), found)).url)
                assert parts.netloc == page.response.url.netloc.decode(), f"{address} links to {found}"
                waiting.append(parts.path + (f"?{parts.query}" if parts.query else ""))
    return pages
