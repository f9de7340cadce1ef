"""The Code Jam 2020 game "Pen Testing", by Tullis and Mitrichev."""
