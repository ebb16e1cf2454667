"""Changes that turn an instance into a variant of it.

Each edits a draft: the instance as plain data, with times in seconds. Start with `draft`. `tracks` changes
the network, `trains` changes groups and links, and `works` closes a track for some hours.
`services` spells out the short form of an instance with the same means.
"""
