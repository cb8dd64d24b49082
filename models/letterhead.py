"""How a desk presents itself on its term sheets."""

from typing import Annotated, Literal

from pydantic import ConfigDict

from models.base import Lower, Value
from models.trades import Text

LanguageCode = Literal["en", "es"]


class Letterhead(Value):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    name: Text = ""
    # A PNG or JPEG file's content.
    logo: bytes = b""
    language: Annotated[LanguageCode, Lower] = "en"
    # Whether sheets cite the Chilean master agreement and its annex.
    master_agreement: bool = True
