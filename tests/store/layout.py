"""The order of every stored struct's fields, and the values of every stored enum."""

from enum import Enum

from msgspec import inspect

from smppbridge.model import Delivery, Message
from smppbridge.relay import shelves
from smppbridge.store import Shelf


def layout():
    found = {}

    def visit(node):
        if isinstance(node, inspect.EnumType) and issubclass(node.cls, Enum):
            found[node.cls.__name__] = " ".join(f"{member.name}={member.value}" for member in node.cls)
        elif isinstance(node, inspect.StructType | inspect.NamedTupleType):
            found[node.cls.__name__] = " ".join(field.name for field in node.fields)
            for field in node.fields:
                visit(field.type)
        for inner in (
            *getattr(node, "types", ()),
            *getattr(node, "item_types", ()),
            getattr(node, "item_type", None),
        ):
            if inner:
                visit(inner)

    notes = [shelf for shelf in vars(shelves).values() if isinstance(shelf, Shelf)]
    for stored in Message, Delivery, *(shelf.decoder.type for shelf in notes):
        visit(inspect.type_info(stored))
    return dict(sorted(found.items())) | {"shelves": " ".join(sorted(shelf.name for shelf in notes))}
