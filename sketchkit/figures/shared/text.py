"""Numbers and names as they are written on pages and in figures."""

import html
import math

_SUPERSCRIPTS = str.maketrans("0123456789-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻")


def superscript(exponent: int) -> str:
    return str(exponent).translate(_SUPERSCRIPTS)


def format_number(value: float) -> str:
    """Three significant digits; counts in full; powers of ten for the very large and small."""
    if math.isnan(value):
        return "undefined"
    if value < 0:
        return "−" + format_number(-value)
    if math.isinf(value):
        return "∞"
    if value != 0 and not 1e-3 <= value < 1e7:
        mantissa, exponent = f"{value:.1e}".split("e")
        return f"{mantissa}×10{superscript(int(exponent))}".removeprefix("1.0×")
    if value >= 99.95 or value == round(value):
        return f"{abs(value):,.0f}"  # or −0.0 would keep its sign
    return f"{value:#.3g}"


def format_log10(log10: float) -> str:
    """The count 10^log10, which may be far too large for a float."""
    if log10 < 7:
        return format_number(round(10**log10))
    if log10 < 1e6:
        return f"10{superscript(round(log10))}"
    return "∞" if math.isinf(log10) else f"10^({format_number(log10)})"


def format_share(share: float) -> str:
    """0.123 as 12.3%."""
    return f"{format_number(100 * share)}%" if math.isfinite(share) else format_number(share)


def format_seconds(seconds: float) -> str:
    return f"{format_number(seconds)} s" if seconds >= 1 else f"{format_number(1e3 * seconds)} ms"


def norm_name(p: float) -> str:
    return "ℓ₁" if p == 1 else "ℓ₂" if p == 2 else f"ℓₚ (p = {p:g})"


def plain_label(text: str) -> str:
    """A visitor's text made inert for Plotly, which reads HTML, %{templates} and $TeX$."""
    return html.escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
