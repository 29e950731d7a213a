"""IntelliSMS's multipart form."""

from aiohttp import BodyPartReader, web


async def read_multipart(request: web.Request) -> tuple[dict[str, str], list[tuple[str, bytes]]]:
    """The fields, and the files. Raises ValueError."""
    if request.content_type != "multipart/form-data":
        raise ValueError("not a multipart form")
    fields, files = {}, []
    async for part in await request.multipart():
        if not isinstance(part, BodyPartReader) or "Content-Type" not in part.headers:
            raise ValueError("a part is nested, or has no type")
        data = bytes(await part.read())
        if part.filename is None:
            fields[part.name or ""] = data.decode()
        else:
            files.append((part.filename, data))
    return fields, files
