"""The methods: their contract, the forms of a covariance, the filters and the smoothers."""
