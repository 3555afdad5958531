"""What a step returns, and why it broke down."""

OK = 0
GATED = 1  # the gate refused the measurement; any prediction stands
BAD_INPUT = 2  # nothing changed
BREAKDOWN = 3  # the estimate is that from before the call
FULL = 4  # a track has no room for another step; nothing changed
# `ws.outcome` is OK or GATED if the last update left an innovation and a gain, or else one of:
NO_UPDATE = -1
UNWEIGHED = -2  # z was taken in, but measured states that were still unknown

# Causes of a breakdown. A kernel that finds none returns SOUND.
SOUND = 0
SINGULAR_INNOVATION = 1
NEGATIVE_VARIANCE = 2
OVERFLOW = 3
NO_CONVERGENCE = 4
SINGULAR_COVARIANCE = 5
LOST_GAIN = 6
SINGULAR_NOISE = 7
UNEVEN_START = 8
CONTRADICTION = 9
LOST_SMOOTHER_GAIN = 10
REFUSED = 11  # a loop stopped at a row with BAD_INPUT
# A function of a nonlinear model, or its Jacobian, gave what no step can use.
BAD_F, BAD_F_SLOPE, BAD_H, BAD_H_SLOPE, BAD_Q, BAD_G, BAD_R, WIDE_ANGLE, BAD_C = range(12, 21)
# No breakdown: the update was made, but with nothing to compare the measurement to.
UNDETERMINED = -1
# The causes for which no sensor is to blame, as far as a whole step can tell.
OF_NO_SENSOR = {OVERFLOW, SINGULAR_NOISE, BAD_F, BAD_F_SLOPE, BAD_Q, BAD_G, BAD_C}

CAUSES = {
    SINGULAR_INNOVATION: "the innovation covariance is singular to working precision",
    NEGATIVE_VARIANCE: "roundoff made a variance negative",
    OVERFLOW: "the estimate or its covariance overflowed",
    NO_CONVERGENCE: "the singular value decomposition did not converge",
    SINGULAR_COVARIANCE: "the covariance, which this method inverts, is singular",
    LOST_GAIN: "roundoff swamps the gain P⁺ Hᵀ R⁻¹",
    SINGULAR_NOISE: "the process noise, which this method inverts, is singular",
    UNEVEN_START: "the states' deviations are too far apart for this method to start with P0=None",
    CONTRADICTION: "an exact measurement contradicts what is known exactly",
    LOST_SMOOTHER_GAIN: "the predicted covariance, which this smoother inverts, is nearly singular",
    BAD_F: "f gave NaN or infinity",
    BAD_F_SLOPE: "the Jacobian of f has NaN or infinity",
    BAD_H: "h gave NaN or infinity",
    BAD_H_SLOPE: "the Jacobian of h has NaN or infinity",
    BAD_Q: "Q gave NaN, infinity, or no covariance that this method can take",
    BAD_G: "G gave NaN or infinity",
    BAD_R: "R gave NaN, infinity, or no covariance that this method can take",
    BAD_C: "control_noise gave NaN, infinity, or no covariance",
    WIDE_ANGLE: "a sigma point is more than half a turn from the estimate",
}
