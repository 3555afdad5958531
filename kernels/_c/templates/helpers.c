?place /* The place in a table for a number, which may be out of range or NaN. */
?place static int ${p}_place(${p}_real at, int last)
?place {
?place     return at > 0 ? (at < (${p}_real)last ? (int)at : last) : 0;
?place }
?place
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
