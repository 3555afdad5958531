/* Every call of an exported tilt filter. */
#include <math.h>
#include <stdio.h>

#include "tilt.h"

int main(void)
{
    const tilt_real F[] = {1, -0.02, 0, 1}, Q[] = {2e-3, 1e-5, 1e-5, 1e-6}, moved[] = {0.5, 0.1};
    const tilt_real H[] = {1, 0, 1, 1}, R[] = {2, 1, 1, 3}, z[] = {0.4, 0.7}, seen[] = {0.5, 0.5};
    const tilt_real gyro = 3, far = 500, bad = -1;
    tilt_real x[TILT_STATES], P[TILT_STATES * TILT_STATES];
    tilt_filter f;
    tilt_init(&f);
    printf("%d ", tilt_step(&f, z, &gyro));
    printf("%d ", tilt_predict(&f, NULL));
    printf("%d ", tilt_update(&f, NULL));
    printf("%d ", tilt_predict_with(&f, &gyro, F, Q, moved));
    printf("%d ", tilt_update_with(&f, z, 2, H, R, seen, INFINITY));
    printf("%d ", tilt_update_with(&f, &far, 1, NULL, NULL, NULL, 9));
    printf("%d ", tilt_update_with(&f, z, 1, NULL, &bad, NULL, INFINITY));
    printf("%d ", tilt_step(&f, z + 1, &gyro));
    tilt_state(&f, x);
    tilt_covariance(&f, P);
    printf("%.17g %.17g %.17g %.17g %.17g %.17g\n", x[0], x[1], P[0], P[1], P[3], tilt_nis(&f));
    return 0;
}
