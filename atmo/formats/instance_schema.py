"""The JSON Schema of instance files."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from atmo.timetabling.model.instance import Instance
from atmo.timetabling.model.short_form import Service, ShortSection


class _WithoutFieldTitles(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def schema_text() -> str:
    """The schema as JSON. It describes each field; what concerns several is left to `load_instance`."""
    schema = Instance.model_json_schema(schema_generator=_WithoutFieldTitles)
    schema["properties"]["$schema"] = {"type": "string", "description": "Where editors find this schema."}
    definitions = schema.pop("$defs")
    _add_short_form(definitions)
    whole = {"$schema": GenerateJsonSchema.schema_dialect, **schema, "$defs": definitions}
    return json.dumps(whole | {"title": "atmo-instance/1"}, indent=2) + "\n"


def _add_short_form(definitions: dict[str, Any]) -> None:
    section, group = definitions["Section"], definitions["Group"]
    for part, short in ((section, ShortSection), (group, Service)):
        part["properties"] |= short.model_json_schema(schema_generator=_WithoutFieldTitles)["properties"]
    section["required"].remove("id")
    group["required"].remove("calls")
    group["oneOf"] = [{"required": ["calls"]}, {"required": ["from", "to", "departure"]}]
