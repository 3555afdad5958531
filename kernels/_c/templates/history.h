/* One of the last $history predictions, with the estimate from before it. */
$prediction

/* One of the updates since the oldest of those. */
$measurement

/* Two rings in the order of time. `own` predictions are the caller's, and the others their splits. */
$rings
