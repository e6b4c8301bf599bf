"""The paper's counting-process model, its estimator and the influence measure Ξ."""
