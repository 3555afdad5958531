?controls ?noisy_controls     bad |= ${predicting}!u;
?controls     bad |= u && $infinities != 0;
?takes_dt     bad |= ${predicting}!(0 <= f->dt && f->dt <= $largest);
