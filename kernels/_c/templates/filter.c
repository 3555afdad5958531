?!equations /* The kernels of nbkf's method "$method", specialised for this model. */
?equations /* nbkf's method "$method", with only the arithmetic that this model needs. Its equations are:
?equations $equations
?equations  */
#include "$p.h"

#include <float.h>
#include <math.h>
?history #include <stddef.h>
#include <string.h>

$checks
$parts

$short_test