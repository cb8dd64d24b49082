"""What people call the identifiers that files and JSON keep: such as products and legs."""

# Only those that the rule in `in_words` would get wrong.
_WORDS = {
    "fx-forward": "FX forward",
    "fra": "FRA",
    "knock-out-swap": "Knock-out swap",
    "kiko-collar": "KIKO collar",
    "fx-option": "FX option",
    "cds": "CDS",
    "cds-option": "CDS option",
    "credit-note": "Credit-linked note",
    "quoted": "Quoted leg",
    "other": "Other leg",
    "net": "Net payment",
    "running": "Running premium",
    "payer": "Payer swaption",
    "receiver": "Receiver swaption",
    "cancellation": "Right to cancel",
    "extension": "Right to extend",
    "settlement": "Cash settlement",
    "forgone": "Unpaid on default",
    "unearned premium": "Unpaid on default",
    "contingent": "Expected value",
    "fee": "Single payment",
    "cr-sovereign": "Costa Rican sovereign",
    "oecd-government": "OECD government",
    "sugef-entity-rated-a": "SUGEF entity rated A",
    "non-oecd-sovereign": "Sovereign outside the OECD",
    "other-debt-rated-a": "Other debt rated A",
}


def in_words(identifier: str) -> str:
    """`digital-cap` is `Digital cap`. Text that has a capital is in words already."""
    if not identifier.islower():
        return identifier
    return _WORDS.get(identifier) or identifier.replace("-", " ").replace("_", " ").capitalize()
