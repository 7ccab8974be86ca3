/* An intrusive, circular, doubly linked list. The same type serves as head and as node. */
#ifndef SR_LIST_H
#define SR_LIST_H

#include <stdbool.h>
#include <stddef.h>

typedef struct sr_list {
    struct sr_list *next, *prev;
} sr_list;

#define SR_CONTAINER(pointer, type, member)                                                        \
    ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

/* The body may remove `node`, but no other. */
#define SR_LIST_EACH(node, head)                                                                   \
    for (sr_list * (node) = (head)->next, *node##_next = (node)->next; (node) != (head);           \
         (node) = node##_next, node##_next = (node)->next)

static inline void sr_list_init(sr_list *list)
{
    list->next = list->prev = list;
}

static inline bool sr_list_empty(const sr_list *list)
{
    return list->next == list;
}

/* Harmless on an initialised node that is in no list. */
static inline void sr_list_remove(sr_list *node)
{
    node->prev->next = node->next;
    node->next->prev = node->prev;
    sr_list_init(node);
}

/* Puts `node` before `position`: at the end, if that is the head. */
static inline void sr_list_append(sr_list *position, sr_list *node)
{
    node->next = position;
    node->prev = position->prev;
    position->prev->next = node;
    position->prev = node;
}

/* Removes and returns the first node, or NULL. */
static inline sr_list *sr_list_shift(sr_list *head)
{
    sr_list *node = head->next;
    if (node == head)
        return NULL;
    head->next = node->next;
    node->next->prev = head;
    sr_list_init(node);
    return node;
}

#endif
