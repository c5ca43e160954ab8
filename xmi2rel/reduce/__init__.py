"""A model in; components, layer vector and fault trees out. The only place that gives tags their meaning."""
