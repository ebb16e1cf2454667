"""Timetabling on stations and sections: the model, its rules and its solver."""
