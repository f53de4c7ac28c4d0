MATCH (receiver:CdsmaReceiver {name: $receiver})
SET receiver.error = $error
WITH receiver WHERE receiver.holder = $holder
REMOVE receiver.holder, receiver.held_until
