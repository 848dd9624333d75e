"""Finds the few columns that predict a target among many that are noise. Needs scikit-learn."""

import numpy as np
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import train_test_split
from sklearn.pipeline import make_pipeline

from fastga_rs.integrations.sklearn import FastGASelector

rng, causes = np.random.default_rng(0), [3, 11, 24]
table = rng.normal(size=(100, 30))
target = table[:, causes] @ [3, -2, 2] + 1.5 * rng.normal(size=100)

# The search fits itself to its cross-validation, so only rows that it never saw can judge it.
train, test, train_target, test_target = train_test_split(
    table, target, test_size=0.5, random_state=0
)

selector = FastGASelector(
    LinearRegression(), max_features=3, cv=3, max_evaluations=600, random_state=0
)
selected = make_pipeline(selector, LinearRegression()).fit(train, train_target)
complete = LinearRegression().fit(train, train_target)

print("The columns that matter are", causes)
print("The search chose", selector.get_support(indices=True).tolist())
print(f"R² on unseen rows is {selected.score(test, test_target):.2f} with those,")
print(f"and {complete.score(test, test_target):.2f} with all columns.")
