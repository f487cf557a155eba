"""The numbers that the paper gives for the ellipse, to set beside ours."""

# By the quadrature points on a segment: the errors at h = 0.06, 0.03, 0.015 and 0.0075.
ELLIPSE_ERRORS = {
    2: {"h1": (0.075087, 0.039379, 0.020446, 0.0096445),
        "energy": (0.052406, 0.028651, 0.014827, 0.0073295)},
    4: {"h1": (0.075106, 0.039379, 0.020446, 0.0096444),
        "energy": (0.052414, 0.028651, 0.014827, 0.0073294)},
}
ELLIPSE_RATES = {"h1": 0.98, "energy": 0.95}
