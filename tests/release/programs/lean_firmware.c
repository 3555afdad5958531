/* Every call of a lean export of a pendulum that is seen from a moving point. */
#include <math.h>
#include <stdio.h>

#include "swing.h"

int main(void)
{
    const swing_real start[] = {0.4, 0.1}, prior[] = {0.2, 0.01, 0.01, 0.3}, origin = 0.25;
    const swing_real z[] = {0.2, 0.9}, half[] = {NAN, 0.95}, far[] = {50, 50}, push = 0.5;
    swing_real x[SWING_STATES], P[SWING_ERRORS * SWING_ERRORS], e[SWING_MEASUREMENTS];
    swing_filter f;
    swing_init(&f);
    printf("%d ", swing_predict(&f, &push));
    printf("%d ", swing_set_state(&f, start));
    printf("%d ", swing_set_covariance(&f, prior));
    swing_set_dt(&f, 0.02);
    printf("%d ", swing_update(&f, z));
    swing_set_given(&f, &origin);
    swing_set_gate(&f, 16);
    printf("%d ", swing_step(&f, z, &push));
    printf("%d ", swing_predict(&f, NULL));
    printf("%d ", swing_update(&f, far));
    printf("%d ", swing_update(&f, half));
    printf("%d ", swing_step(&f, z, &push));
    swing_state(&f, x);
    swing_covariance(&f, P);
    swing_innovation(&f, e);
    printf("%.17g %.17g %.17g %.17g %.17g ", x[0], x[1], P[0], P[1], P[3]);
    printf("%.17g %.17g %.17g\n", e[0], e[1], swing_nis(&f));
    return 0;
}
