int ${p}_selftest(void)
{
$wanted
    ${p}_filter f[1];
    ${p}_$wide x[$length];
    ${p}_real variances[$n];
$calls
    ${p}_state(f, x);
    ${p}_variances(f, variances);
    for (int i = 0; i < $length + $n; ++i) {
        const ${p}_$wide error = (i < $length ? x[i] : ${widened}variances[i - $length]) - wanted[i][0];
        if (!isnan(wanted[i][0]) && !(-wanted[i][1] <= error && error <= wanted[i][1])) return $first + i;
    }
    return 0;
}
