#define ${P}${S}_MEASUREMENTS $readings
?givens #define ${P}${S}_GIVEN $givens
$update
?set_gate $set_gate
