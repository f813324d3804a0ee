"""An order on the tasks that meets its finish whichever N of them overrun."""
