"""From vibration to health states, after Kaul, Bender and Sextro (2019). Only training needs scikit-learn."""
