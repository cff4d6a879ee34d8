"""Messages, topics, feed readers and the Kafka publisher."""
