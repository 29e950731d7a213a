"""Notes: small typed facts, kept by name until they expire."""

from typing import Generic, NamedTuple, TypeVar

from msgspec import DecodeError, msgpack

from smppbridge.logs import log

T = TypeVar("T")


class Shelf(Generic[T]):
    """One kind of note. Its name and the type of its values are part of the store's format."""

    def __init__(self, name: str, value_type: type[T], if_unreadable: T | None = None) -> None:
        self.name, self.if_unreadable = name, if_unreadable
        self.decoder = msgpack.Decoder(value_type)
        self.bounds = f"{name}/", f"{name}0"  # of its notes' names; "0" follows "/"

    def read(self, packed: bytes) -> T | None:
        try:
            return self.decoder.decode(packed)
        except (DecodeError, TypeError):
            log.error("a note in the store is damaged", shelf=self.name)
            return self.if_unreadable

    def __getitem__(self, key: str) -> "Key[T]":
        return Key(self, f"{self.name}/{key}")


class Key(NamedTuple, Generic[T]):
    shelf: Shelf[T]
    name: str
