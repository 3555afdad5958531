?controls ?noisy_controls     bad |= ${predicting}!u;
?controls     for (int j = 0; u && j < ${P}_CONTROLS; ++j) {
?controls         bad |= !($fabs(u[j]) <= $largest);
?controls     }
?takes_dt     bad |= ${predicting}!(0 <= f->dt && f->dt <= $largest);
