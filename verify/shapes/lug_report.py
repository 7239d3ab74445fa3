"""What a lug's result shows besides Kt."""

from typing import Any

import numpy as np

from verify.common.charts import Chart, Series
from verify.common.tables import with_error

_NUMBERS = {
    "kt_other_side": ("Kt, other side", "", "net, on the other side of the load line"),
    "fit_stress": ("Fit's stress", " MPa", "the largest hoop stress from the bushing alone"),
    "stress_range": ("Stress range", " MPa", "the largest rise of hoop stress from no load to this one"),
    "lift_off_force": ("Lift-off", " N", "the force at which the bushing first leaves the lug"),
    "fretting": ("Fretting", " N/mm", "the largest slip × shear traction"),
    "pin_tilt": ("Pin's tilt", "°", "against the bore's own axis"),
    "pin_bending_stress": ("Pin's bending", " MPa", "its largest moment over its section modulus"),
}


def lug_rows(result: Any) -> list[tuple[str, ...]]:
    pressure = "no peak pressure" if result.peak_pressure is None else f"peak pressure {result.peak_pressure:.4g} MPa"
    pressure += f" ± {error:.0%}" if (error := (result.errors or {}).get("peak_pressure")) else ""
    rows: list[tuple[str, ...]] = [
        ("Kt bearing", with_error(result.kt_bearing, result.error), "principal stress, on force ÷ (hole · thickness)"),
        ("Kt at 90°", f"{result.kt_at_90:.3f}", "hoop stress on the bore, net"),
        ("Kt at the tip", f"{result.kt_tip:.3f}", "stress along the outer crown, net"),
        ("Contact", f"±{result.contact_half_angle:.3g}°", f"from the load line; {pressure}"),
    ]
    for name, (title, unit, remark) in _NUMBERS.items():
        if (value := getattr(result, name)) is not None:
            rows.append((title, (with_error(value, result.errors[name]) if value else "0") + unit, remark))
    if result.stick_zones is not None:
        spans = " and ".join(f"{low:.1f}° to {high:.1f}°" for low, high in result.stick_zones)
        rows.append(("Stick", spans or "nowhere", "the rest of the contact slips"))
    return rows


def lug_charts(result: Any) -> list[tuple[Chart, str]]:
    around, across, label = result.around_bore, result.through_thickness, "angle from the load line (°)"
    curves = {
        "hoop stress": around.hoop_stress,
        "contact pressure": around.pressure,
        "shear traction": around.shear,
        "hoop stress from the fit": around.fit_stress,
    }
    series = [Series(name, around.angle, values) for name, values in curves.items() if values]
    where = ", at the peak's z" * bool(across)
    charts = [
        (Chart("Round the bore", label, "MPa", series), f"Contact pressure and hoop stress round the bore{where}.")
    ]
    if around.slip:
        angles, work = np.array(around.angle), np.abs(np.multiply(around.slip, around.shear))
        touching, sticks = np.array(around.pressure) > 0, np.zeros(len(angles), dtype=bool)
        for low, high in result.stick_zones:
            sticks |= (angles >= low) & (angles <= high)
        states = {"slips": touching & ~sticks, "sticks": sticks}
        series = [Series(name, angles, np.where(rows, work, np.nan)) for name, rows in states.items()]
        charts.append(
            (
                Chart("Stick and slip", label, "slip × shear traction (N/mm)", series),
                "Where the pin sticks and slips, and what drives fretting.",
            )
        )
    if across:
        kt, pressure = ([Series("", across.z, values)] for values in (across.kt_net, across.pressure))
        singular = "; at the faces it is singular, and its value there is the mesh's" * (result.peak_pressure is None)
        charts.append(
            (Chart("Kt through the thickness", "z (mm)", "Kt net", kt), "The largest stress round the bore at each z.")
        )
        charts.append(
            (
                Chart("Pressure through the thickness", "z (mm)", "MPa", pressure),
                f"The largest pressure at each z{singular}.",
            )
        )
    return charts
