"""The pricers of credit default swaps."""

from pricing.credit.cds import cds_deal, cds_shape, pin_cds
from pricing.credit.cds_options import option_deal, option_shape, pin_option, with_dates
from pricing.credit.quoting import cds_figures
from pricing.pricer import Pricer

PRICERS: dict[str, Pricer] = {
    "cds": Pricer(cds_shape, cds_deal, pin=pin_cds, figures=cds_figures),
    "cds-option": Pricer(option_shape, option_deal, with_dates, pin_option),
}
