?place /* The place in a table for a number, which may be out of range or NaN. */
?place static int ${p}_place(${p}_real at, int last)
?place {
?place     return at > 0 ? (at < (${p}_real)last ? (int)at : last) : 0;
?place }
?place
?factor /* Whether U is a covariance, which it is if it factors as U' D U with no negative D. */
?factor static int ${p}_factor(${p}_real *U, ${p}_real *D, int n)
?factor {
?factor     for (int i = 0; i < n; ++i) {
?factor         const ${p}_real variance = U[i * n + i];
?factor         for (int j = i; j < n; ++j) {
?factor             const ${p}_real slack = $sqrt($epsilon * variance) * $sqrt(U[j * n + j]);
?factor             ${p}_real rest = U[i * n + j], asymmetry = rest - U[j * n + i];
?factor             for (int k = 0; k < i; ++k) rest -= D[k] * U[k * n + i] * U[k * n + j];
?factor             D[i] = j > i ? D[i] : rest > (${p}_real)(4 * n) * $epsilon * variance ? rest : 0;
?factor             U[i * n + j] = D[i] > 0 ? rest / D[i] : 0;
?factor             if (!($fabs(asymmetry) <= slack && (D[i] > 0 || $fabs(rest) <= slack))) return 0;
?factor         }
?factor     }
?factor     return 1;
?factor }
?factor
?nearest /* The nearest whole number. Beside $whole, a number has no room for a fraction. */
?nearest static ${p}_real ${p}_nearest(${p}_real x)
?nearest {
?nearest     if ($fabs(x) <= $half) { /* as for an angle that needs no wrapping */
?nearest         return 0 * x;
?nearest     }
?nearest     const ${p}_real shift = $fabs(x) < $whole ? (x < 0 ? -$whole : $whole) : 0;
?nearest     const volatile ${p}_real sum = x + shift;
?nearest     return sum - shift;
?nearest }
?nearest
?sincos typedef struct {
?sincos     float sin, cos;
?sincos } ${p}_sines;
?sincos
?sincos /* A sine with its cosine. Newlib's take 4 kB of flash and 450 B of stack. */
?sincos static ${p}_sines ${p}_sincos(float x)
?sincos {
?sincos     while (!(fabsf(x) <= $reach)) { /* take off whole turns, and their error */
?sincos         float part = fabsf(x), turns = $turn;
?sincos         if (!(part <= FLT_MAX)) {
?sincos             return (${p}_sines){x - x, x - x};
?sincos         }
?sincos         while (2 * turns <= part) {
?sincos             turns *= 2;
?sincos         }
?sincos         for (; turns >= $turn; turns *= 0.5f) {
?sincos             part -= part >= turns ? turns : 0;
?sincos         }
?sincos         part = x < 0 ? -part : part;
?sincos         x = part + (x - part) * $error;
?sincos     }
?sincos     const int count = (int)($per_quarter * x + (x < 0 ? -0.5f : 0.5f));
?sincos     const float quarters = (float)count;
?sincos     ${p}_sines rest;
?sincos $series
?sincos     if ((unsigned)count & 1) {
?sincos         rest = (${p}_sines){rest.cos, -rest.sin};
?sincos     }
?sincos     return (unsigned)count & 2 ? (${p}_sines){-rest.sin, -rest.cos} : rest;
?sincos }
