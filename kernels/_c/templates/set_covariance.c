/* P is a covariance if it factors as U' D U, with no negative D. */
${p}_real U[$n * $n], D[$n];
if ($misfit) {
    return ${P}_BAD_INPUT;
}
for (int i = 0; i < $n; ++i) {
    for (int j = i; j < $n; ++j) {
        const int a = $a, b = $b;
        const ${p}_real slack = $sqrt($epsilon * P[a * $n + a]) * $sqrt(P[b * $n + b]);
        ${p}_real rest = P[a * $n + b];
        for (int k = 0; k < i; ++k) {
            rest -= D[k] * U[k * $n + i] * U[k * $n + j];
        }
        D[i] = j > i ? D[i] : rest > 4 * $n * $epsilon * P[a * $n + a] ? rest : 0;
        U[i * $n + j] = D[i] > 0 ? rest / D[i] : 0;
        if (!($fabs(P[a * $n + b] - P[b * $n + a]) <= slack && (D[i] > 0 || $fabs(rest) <= slack))) {
            return ${P}_BAD_INPUT;
        }
    }
}
$load
return ${P}_OK;
