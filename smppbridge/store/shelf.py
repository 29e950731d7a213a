"""Notes: small typed facts, kept by name until they expire."""

from typing import Generic, NamedTuple, TypeVar

from msgspec import msgpack

T = TypeVar("T")


class Shelf(Generic[T]):
    """One kind of note. Its name and the type of its values are part of the store's format."""

    def __init__(self, name: str, value_type: type[T], if_unreadable: T | None = None) -> None:
        self.name, self.if_unreadable = name, if_unreadable
        self.decoder = msgpack.Decoder(value_type)

    def __getitem__(self, key: str) -> "Key[T]":
        return Key(self, f"{self.name}/{key}")


class Key(NamedTuple, Generic[T]):
    shelf: Shelf[T]
    name: str
