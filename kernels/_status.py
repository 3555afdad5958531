"""What a step returns, and why it broke down."""

OK = 0
GATED = 1  # the gate refused the measurement; any prediction stands
BAD_INPUT = 2  # nothing changed
BREAKDOWN = 3  # the estimate is that from before the call

# Causes of a breakdown. A kernel that finds none returns SOUND.
SOUND = 0
SINGULAR_INNOVATION = 1
NEGATIVE_VARIANCE = 2
OVERFLOW = 3

CAUSES = {
    SINGULAR_INNOVATION: "the innovation covariance is singular to working precision",
    NEGATIVE_VARIANCE: "roundoff made a variance negative",
    OVERFLOW: "the estimate or its covariance overflowed",
}
