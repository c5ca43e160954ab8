"""The tags that give a failure model, by its kind."""

WEIBULL = ("weibullScale", "weibullShape")
LOGNORMAL = ("lognormalMedian", "lognormalSigma")
BEARING = ("bearingRating", "bearingLoad", "bearingSpeed")
INSULATION = ("insulationClassTemperature", "windingTemperature")
DEMAND = "failureProbability"
SINGLE = ("failureRate", "MTBF", "MTTF", DEMAND, "reliability")
FAILURE_MODEL_TAGS = (*WEIBULL, "weibullLocation", "B10", *SINGLE, *LOGNORMAL, *BEARING, *INSULATION)
