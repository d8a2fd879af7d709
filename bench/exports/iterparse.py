"""Writes the columns of orders.ts as JSON Lines: iterparse.py SOURCE TARGET."""

import json
import sys
from xml.etree.ElementTree import iterparse


def to_row(order):
    customer = order.find("customer")
    address = order.find("address")
    return {
        "id": int(order.get("id")),
        "status": order.get("status"),
        "currency": order.get("currency"),
        "placed": order.findtext("placed"),
        "due": order.findtext("due"),
        "customer": customer.findtext("name"),
        "email": customer.findtext("email"),
        "street": address.findtext("street"),
        "postcode": address.findtext("postcode"),
        "city": address.findtext("city"),
        "country": address.get("country"),
        "paid": order.findtext("paid") == "true",
        "total": float(order.findtext("total")),
        "note": order.findtext("note"),
        "lines": [
            {
                "sku": line.get("sku"),
                "title": line.findtext("title"),
                "quantity": int(line.findtext("quantity")),
                "price": float(line.findtext("price")),
            }
            for line in order.find("lines")
        ],
    }


def main(source, target):
    encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":")).encode
    with open(target, "w", encoding="utf-8") as output:
        # Start events would give the root to clear, and are slower. This way each order leaves an empty element behind.
        for _, element in iterparse(source):
            if element.tag == "order":
                output.write(encode(to_row(element)) + "\n")
                element.clear()


main(*sys.argv[1:])
