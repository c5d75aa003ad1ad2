"""A rotor's power and thrust at a given speed."""

import numpy as np

from graphkit.model.generators import Rotor


def power_mw(rotor: Rotor, speed: np.ndarray) -> np.ndarray:
    """Output at each speed. It never exceeds `rated_mw`, for which the cables are sized."""
    if rotor.power_curve is not None:
        mw = _look_up(rotor.power_curve, speed).clip(max=rotor.rated_mw)
        if rotor.cut_in is not None:
            mw *= speed >= rotor.cut_in
    else:
        assert rotor.cut_in is not None and rotor.rated_speed is not None
        share = (speed * speed * speed - rotor.cut_in**3) / (rotor.rated_speed**3 - rotor.cut_in**3)
        mw = rotor.rated_mw * share.clip(0, 1)
    return mw if rotor.cut_out is None else mw * (speed < rotor.cut_out)


def thrust_coefficient(rotor: Rotor, speed: np.ndarray) -> np.ndarray:
    """Thrust at each speed. Measured curves pass 1 near cut-in, where the wake model ends."""
    if rotor.thrust_curve is None:
        return np.full(np.shape(speed), rotor.thrust)
    return _look_up(rotor.thrust_curve, speed).clip(max=1)


def _look_up(curve: list[tuple[float, float]], speed: np.ndarray) -> np.ndarray:
    speeds, values = np.array(curve).T
    return np.interp(speed, speeds, values, left=0, right=0)
