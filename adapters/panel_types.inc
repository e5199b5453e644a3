// One line for each folder here, which defines `const PanelType& panel_type()` in its own namespace.
PANEL_TYPE(rbh)
PANEL_TYPE(zcard)
PANEL_TYPE(ionet)
PANEL_TYPE(robotic)
PANEL_TYPE(satel_monitor)
PANEL_TYPE(satel)
