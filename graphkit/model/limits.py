"""The most that a study may hold. Anything beyond is a slip, or too large to plan."""

MAX_TURBINES = 5000
MAX_SUBSTATIONS = 200
MAX_DEPTH_M = 11_000
MAX_VOLTAGE_KV = 600
